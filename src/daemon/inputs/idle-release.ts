import { FRAME_SECONDS } from '../../gsm/frames.js';
import type { Feature } from '../feature.js';
import type { Hub } from '../hub.js';

const CHECK_EVERY_MS = 100;

/** A beamformer tells time by frame numbers, so it cannot see by itself that they have stopped. */
export function idleRelease(hub: Hub): Feature {
  const timer = setInterval(() => {
    for (const sector of hub.sectors) {
      const { idleSinceMs = Infinity, beamformer } = sector;
      const expiryMs = 1000 * FRAME_SECONDS * beamformer.settings.expiryFrames;
      if (performance.now() - idleSinceMs < expiryMs) continue;
      hub.control(sector, { type: 'releaseIdle' });
      hub.log.info({ sector: sector.name }, 'no bursts for the expiry time: directions forgotten');
    }
  }, CHECK_EVERY_MS);
  return { close: () => clearInterval(timer) };
}
