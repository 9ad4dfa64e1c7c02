/** A mobile's script: camp, ask for a channel, cipher, hold a traffic channel, and hang up. */
import type { Random } from '../../simulation/random.js';
import { framesIn } from '../../simulation/real-time.js';
import { CIPHER_KEY, type Plan, type Step } from '../plan.js';
import { type Channel, CommonChannel, DedicatedChannel } from './channels.js';

/** Each `yield` waits for the next frame, and gives its number. */
type Script<T = void> = Generator<void, T, number>;

/** Radio resource messages, by their type (3GPP TS 44.018, 10.4). */
const RR = 0x06;
const FROM_NETWORK = {
  'system information': 0x1b,
  'ciphering mode command': 0x35,
  'assignment command': 0x2e,
  'channel release': 0x0d,
};
const IMMEDIATE_ASSIGNMENT = 0x3f;
const CIPHERING_MODE_COMPLETE = [RR, 0x32];
const ASSIGNMENT_COMPLETE = [RR, 0x29, 0x00];
/** Call control (TS 24.008, 9.3): a speech call to the number 1, and its normal end. */
const SETUP = [0x03, 0x45, 0x04, 0x01, 0xa0, 0x5e, 0x02, 0x81, 0xf1];
const DISCONNECT = [0x03, 0xa5, 0x02, 0xe0, 0x90];

/** For a call, from a mobile with A5/1 and the IMSI 00101000000000N. */
const serviceRequest = (subscriber: number): number[] => [
  ...[0x05, 0x24, 0x01, 0x03, 0x43, 0x10, 0x00],
  ...[0x08, 0x09, 0x10, 0x10, 0x00, 0x00, 0x00, 0x00, subscriber << 4],
];

/** The cause of a channel request that an SDCCH can serve. Four random bits follow it. */
const SDCCH_WANTED = 0x10;
const ACCESS_TRIES = 5;
const ACCESS_FRAMES = framesIn(0.6);
const ANSWER_FRAMES = framesIn(10);
/** The base station may still be starting. */
const CAMPING_FRAMES = framesIn(60);
const DIALLING_FRAMES = framesIn(0.7);
const PAUSE_FRAMES = [framesIn(1), framesIn(4)] as const;

class CallFailure extends Error {}

function* pause(frames: number): Script {
  for (let i = 0; i < frames; i++) yield;
}

/** Gives undefined if nothing is found in time. */
function* poll<T>(frames: number, find: () => T | undefined): Script<T | undefined> {
  for (let i = 0; i < frames; i++) {
    const found = find();
    if (found) return found;
    yield;
  }
  return undefined;
}

function* receive(
  inbox: Buffer[],
  name: keyof typeof FROM_NETWORK,
  frames = ANSWER_FRAMES,
): Script<Buffer> {
  const message = yield* poll(frames, () =>
    inbox.splice(0).find(([protocol, type]) => protocol === RR && type === FROM_NETWORK[name]),
  );
  if (!message) throw new CallFailure(`no ${name} came`);
  return message;
}

function* acknowledged({ link, name }: DedicatedChannel): Script {
  if (!(yield* poll(ANSWER_FRAMES, () => link.settled))) {
    throw new CallFailure(`no acknowledgement came on ${name}`);
  }
}

/** How an assignment names an access burst (TS 44.018, 10.5.2.30). */
const referenceOf = (request: number, frame: number): number =>
  (request << 16) | ((Math.floor(frame / 1326) % 32) << 11) | ((frame % 51) << 5) | (frame % 26);

export class Caller {
  channel?: Channel;
  done = false;
  readonly #script = this.#run();

  constructor(
    private readonly subscriber: number,
    private readonly plan: Plan,
    private readonly random: Random,
    private readonly tell: (step: Step, detail: string) => void,
  ) {}

  /** Comes before the frame's bursts. */
  step(frameNumber: number): void {
    this.done = this.#script.next(frameNumber).done === true;
  }

  *#run(): Script {
    for (let call = 0; call < (this.plan.calls ?? Infinity); call++) {
      if (call > 0) yield* pause(this.random.uniform(...PAUSE_FRAMES));
      try {
        yield* this.#call();
      } catch (error) {
        if (!(error instanceof CallFailure)) throw error;
        this.tell('failed', error.message);
      }
      this.channel = undefined;
    }
  }

  *#call(): Script {
    const control = (this.channel = yield* this.#access());
    this.tell('assigned', control.name);
    control.link.establish(serviceRequest(this.subscriber));
    yield* receive(control.link.inbox, 'ciphering mode command');
    control.key = CIPHER_KEY;
    control.link.send(CIPHERING_MODE_COMPLETE);
    yield* acknowledged(control);
    this.tell('ciphered', control.name);
    yield* pause(DIALLING_FRAMES);
    control.link.send(SETUP);

    const command = yield* receive(control.link.inbox, 'assignment command');
    const traffic = new DedicatedChannel(command.subarray(2), control.advanceSymbols, CIPHER_KEY);
    this.channel = traffic;
    traffic.link.establish();
    traffic.link.send(ASSIGNMENT_COMPLETE);
    yield* acknowledged(traffic);
    this.tell('traffic', traffic.name);
    yield* pause(framesIn(this.plan.holdSeconds));

    traffic.link.send(DISCONNECT);
    yield* receive(traffic.link.inbox, 'channel release');
    traffic.link.release();
    // The network may have closed the channel before its answer is heard.
    yield* poll(ACCESS_FRAMES, () => traffic.link.settled);
    this.tell('released', traffic.name);
  }

  *#access(): Script<DedicatedChannel> {
    const common = (this.channel = new CommonChannel());
    yield* receive(common.inbox, 'system information', CAMPING_FRAMES);
    this.tell('camped', 'BCCH');
    const references: number[] = [];
    const isMine = (message: Buffer): boolean =>
      message[1] === IMMEDIATE_ASSIGNMENT && references.includes(message.readUIntBE(6, 3));
    while (references.length < ACCESS_TRIES) {
      // Mobiles that camp together must not collide.
      yield* pause(3 * this.subscriber);
      const frameNumber = yield;
      common.request = SDCCH_WANTED | this.random.below(16);
      references.push(referenceOf(common.request, frameNumber));
      this.tell('access', 'RACH');
      const answer = yield* poll(ACCESS_FRAMES, () => common.inbox.splice(0).find(isMine));
      if (answer) return new DedicatedChannel(answer.subarray(3), answer[9]);
    }
    throw new CallFailure(`none of ${ACCESS_TRIES} access bursts was answered`);
  }
}
