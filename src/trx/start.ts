/** Puts a transceiver on its sockets, and takes it off again. */
import { listenHttp } from '../daemon/http/server.js';
import { createLog, limitedWarnings, type Logger } from '../daemon/log.js';
import { bindSocket } from '../daemon/sockets.js';
import { followSink } from '../radio/gnuradio/connection.js';
import { SinkCounters, SinkStream } from '../radio/gnuradio/sink-stream.js';
import { packageVersion } from '../text/version.js';
import type { ClientKeys } from '../wire/client-socket.js';
import { release } from '../wire/release.js';
import { btsPorts } from './bts-ports.js';
import type { TrxConfig } from './config.js';
import { radioQueueFrames } from './downlink.js';
import { trxMetrics } from './metrics.js';
import { type Links, Transceiver } from './transceiver.js';
import { DaemonLink, offer, outlet } from './zmq-links.js';

const MAX_RADIO_MESSAGE_BYTES = 64 << 20;
/** What 3GPP TS 45.010 allows a base station's clock and carrier. */
const TAG_TOLERANCE = 5e-8;

export interface RunningTrx {
  readonly transceiver: Transceiver;
  /** As bound, so with the port that the system chose for port 0. */
  readonly tx: string;
  readonly url: string;
  close(): Promise<void>;
}

/** Feeds the transceiver from the flowgraph's sink until the signal aborts. */
function followRadio(
  trx: Transceiver,
  counters: SinkCounters,
  { log, warn }: Links,
  signal: AbortSignal,
): Promise<void> {
  const {
    rx: endpoint,
    antennas,
    sample_rate_hz: sampleRateHz,
    rx_center_hz: centreHz,
  } = trx.config;
  const stream = new SinkStream({ antennas, sampleRateHz, format: 'cf32' }, counters, {
    onStart: (index) => trx.onStart(index),
    onSamples: (bytes) => trx.onSamples(bytes),
    onGap: (samples) => trx.onGap(samples),
    onTime: (time, isNew) => isNew && trx.onTime(time),
    onTag: ({ key, value }) => {
      const stated = key === 'rx_rate' ? sampleRateHz : key === 'rx_freq' ? centreHz : NaN;
      if (typeof value !== 'number' || !(Math.abs(value / stated - 1) > TAG_TOLERANCE)) return;
      warn('tag', `the radio's ${String(key)} is ${value} Hz, but the configuration has ${stated}`);
    },
    onEnd: () => trx.onEnd(),
    onProblem: (topic, message) => warn(topic, `GNU Radio: ${message}`),
  });
  return followSink(
    { endpoint, maxMessageBytes: MAX_RADIO_MESSAGE_BYTES, signal },
    {
      onConnect: (sink) => log.info({ endpoint, sink }, 'GNU Radio connected'),
      onMessage: (frames) => {
        stream.accept(frames[frames.length - 1]);
        frames.forEach(release);
      },
      onDisconnect: () => {
        stream.end();
        log.warn({ endpoint }, 'GNU Radio went away; waiting for it to come back');
      },
      onStranger: () => warn('stranger', `${endpoint} is not a ZMQ PUB or PUSH sink`),
    },
  );
}

/** Resolves once everything listens. The radio, the daemon and the base station may come later. */
export async function startTrx(
  config: TrxConfig,
  { keys, log = createLog(config.log_level) }: { keys?: ClientKeys; log?: Logger } = {},
): Promise<RunningTrx> {
  const warn = limitedWarnings(log);
  const { clock, control, data } = btsPorts(config);
  const [radio, daemon] = [outlet(radioQueueFrames(config)), new DaemonLink(config, warn)];
  const parts: { close(): void }[] = [clock, ...control, ...data, radio, daemon];
  const links: Links = {
    log,
    warn,
    toClock: (text) => clock.send(text),
    toControl: (carrier, text) => control[carrier].send(text),
    toData: (carrier, bytes) => data[carrier].send(bytes),
    toDaemon: (bytes) => void offer(daemon.uplink, bytes),
    toRadio: (bytes) => offer(radio, bytes),
  };
  const closeParts = (): void => parts.splice(0).forEach((part) => part.close());
  try {
    const transceiver = new Transceiver(config, links);
    const counters = new SinkCounters();
    await clock.open();
    for (let carrier = 0; carrier < config.carriers; carrier++) {
      await data[carrier].open((bytes) => transceiver.bursts(carrier, bytes));
      await control[carrier].open((bytes) => transceiver.command(carrier, bytes));
    }
    // A flowgraph that has just connected knows nothing of the time.
    for (const event of ['accept', 'disconnect'] as const) {
      radio.events.on(event, () => transceiver.downlink.retime());
    }
    const tx = await bindSocket(radio, 'tx', config.tx);
    const owner = { config: { http: config.http, httpHosts: [] }, ready: true, log, warn };
    const http = await listenHttp(owner, { metrics: trxMetrics(transceiver, counters) });
    parts.push(http);
    daemon.connect(keys, (message) => transceiver.steering.accept(message));
    const stop = new AbortController();
    const following = followRadio(transceiver, counters, links, stop.signal);
    const url = `http://${http.address}`;
    log.info({ version: packageVersion(), port: config.port, rx: config.rx, tx, url }, 'listening');
    const close = (): Promise<void> => {
      stop.abort();
      closeParts();
      return following;
    };
    return { transceiver, tx, url, close };
  } catch (error) {
    closeParts();
    throw error;
  }
}
