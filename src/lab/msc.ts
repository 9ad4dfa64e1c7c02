/**
 * As much of an MSC as the scripted calls need, over SCCPlite. It ciphers each connection, assigns
 * a traffic channel at its SETUP and clears it at its DISCONNECT. It knows no subscribers.
 */
import { once } from 'node:events';
import { createServer, type Socket } from 'node:net';
import { CIPHER_KEY } from './plan.js';

const PORT = 5000;

const IPA = { control: 0xfe, sccp: 0xfd };
const CONTROL = { ping: 0, pong: 1, whoAreYou: 4, identity: 5, accepted: 6 };
const UNIT_NAME = 1;
/** ITU-T Q.713. */
const SCCP = { request: 1, confirm: 2, released: 4, data: 6, unitData: 9 };
/** Point codes 0.23.3 and 0.23.1, each with BSSAP's subsystem number. */
const [BSC_ADDRESS, MSC_ADDRESS] = [187, 185].map((pointCode) => [0x43, pointCode, 0, 0xfe]);

/** 3GPP TS 48.008, 3.2. */
const BSSMAP = { clearComplete: 0x21, clearRequest: 0x22, reset: 0x30, resetAcknowledge: 0x31 };
const RESET = [BSSMAP.reset, 0x04, 1, 0x20];
const CIPHER_WITH_A5_1 = [0x53, 0x0a, 1 + CIPHER_KEY.length, 0x02, ...CIPHER_KEY];
/** A speech channel would need a media gateway. */
const ASSIGN_FULL_RATE_SIGNALLING = [0x01, 0x0b, 3, 0x03, 0x08, 0x00];
const CLEAR = [0x20, 0x04, 1, 0x09];
/** What the MSC does at each call control message of a mobile. */
const AT_MOBILES: Record<number, number[]> = { 0x05: ASSIGN_FULL_RATE_SIGNALLING, 0x25: CLEAR };

const sized = (bytes: readonly number[]): number[] => [bytes.length, ...bytes];
const bssmap = (message: readonly number[]): number[] => sized([0, ...sized(message)]);
/** The part of an SCCP message that the pointer at this byte leads to. */
const partAt = (message: Buffer, pointer: number): Buffer =>
  message.subarray(pointer + message[pointer] + 1);

const unitData = (message: readonly number[]): number[] => [
  ...[SCCP.unitData, 0, 3, 3 + BSC_ADDRESS.length, 3 + BSC_ADDRESS.length + MSC_ADDRESS.length],
  ...[...sized(BSC_ADDRESS), ...sized(MSC_ADDRESS), ...bssmap(message)],
];

/** Both ends of a connection go by the BSC's reference, so nothing has to be remembered. */
function answersTo(message: Buffer, onReset: () => void): number[][] {
  const reference = [...message.subarray(1, 4)];
  const data = (content: number[]): number[] => [SCCP.data, ...reference, 0, 1, ...bssmap(content)];
  switch (message[0]) {
    case SCCP.unitData: {
      const [, , type] = partAt(message, 4);
      if (type === BSSMAP.reset || type === BSSMAP.resetAcknowledge) onReset();
      return type === BSSMAP.reset ? [unitData([BSSMAP.resetAcknowledge])] : [];
    }
    case SCCP.request:
      return [[SCCP.confirm, ...reference, ...reference, 2, 0], data(CIPHER_WITH_A5_1)];
    case SCCP.data: {
      const [isFromMobile, , type, , mobileType] = partAt(message, 5);
      if (isFromMobile)
        return AT_MOBILES[mobileType & 0x3f] ? [data(AT_MOBILES[mobileType & 0x3f])] : [];
      if (type === BSSMAP.clearRequest) return [data(CLEAR)];
      return type === BSSMAP.clearComplete
        ? [[SCCP.released, ...reference, ...reference, 0, 0]]
        : [];
    }
    default:
      return [];
  }
}

function serve(socket: Socket, onReset: () => void): void {
  const send = (stream: number, bytes: number[]): void =>
    void socket.write(Uint8Array.from([0, bytes.length, stream, ...bytes]));
  const control = (type: number): void => {
    if (type === CONTROL.ping) send(IPA.control, [CONTROL.pong]);
    if (type === CONTROL.identity) send(IPA.control, [CONTROL.accepted]);
    // Left to itself, the BSC would wait 5 s before its own reset.
    if (type === CONTROL.accepted) send(IPA.sccp, unitData(RESET));
  };
  let unread = Buffer.alloc(0);
  socket.setNoDelay().on('error', () => socket.destroy());
  socket.on('data', (bytes: Buffer) => {
    unread = Buffer.concat([unread, bytes]);
    while (unread.length >= 3 && unread.length >= 3 + unread.readUInt16BE()) {
      const [stream, message] = [unread[2], unread.subarray(3, 3 + unread.readUInt16BE())];
      unread = unread.subarray(3 + message.length);
      if (stream === IPA.control) control(message[0]);
      if (stream === IPA.sccp)
        for (const answer of answersTo(message, onReset)) send(stream, answer);
    }
  });
  send(IPA.control, [CONTROL.whoAreYou, 1, UNIT_NAME]);
  send(IPA.control, [CONTROL.accepted]);
}

/** Resolves once it listens. `linked` does once a BSC is ready for calls. */
export async function startMsc(address: string): Promise<{ linked: Promise<unknown> }> {
  const server = createServer((socket) => serve(socket, () => server.emit('linked')));
  await once(server.listen(PORT, address), 'listening');
  return { linked: once(server, 'linked') };
}
