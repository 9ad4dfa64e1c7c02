/** What is wrong with a signal, a file or an array. Branch on the code, never on the message. */

export const FINDING_CODES = [
  'ambiguous_spacing',
  'array_misfit',
  'branch_delay',
  'carrier_offset',
  'clipping',
  'damaged_samples',
  'dc_offset',
  'dead_branch',
  'element_order',
  'iq_swapped',
  'no_arfcn',
  'no_common_source',
  'noisy_branch',
  'nothing_detected',
  'retuned',
  'stray_signal',
  'unreadable',
  'weak_branch',
  'wrong_band',
  'wrong_layout',
  'wrong_sample_rate',
  'wrong_tsc',
] as const;
export type FindingCode = (typeof FINDING_CODES)[number];

export interface Finding {
  readonly code: FindingCode;
  /** The cause, and the remedy where one is known. */
  readonly message: string;
  /** The elements concerned, counted from 0. Absent where it is the signal as a whole. */
  readonly elements?: readonly number[];
}

const BENDS_BEAMS: readonly FindingCode[] = ['branch_delay', 'iq_swapped', 'retuned', 'wrong_band'];

/** Whether azimuths are wrong while it holds, so that every beam is doubtful. */
export const bendsBeams = ({ code }: Finding): boolean => BENDS_BEAMS.includes(code);

/** The same for as long as a finding holds, although the figures in its message change. */
export const identityOf = ({ code, elements = [] }: Finding): string =>
  `${code} ${elements.join()}`;

/** A finding that stops the work. */
export class FindingError extends Error {
  constructor(readonly finding: Finding) {
    super(finding.message);
  }
}

/** The finding behind an error that came from reading a capture. */
export const findingOf = (error: unknown): Finding =>
  error instanceof FindingError
    ? error.finding
    : { code: 'unreadable', message: (error as Error).message };

/** Such as "element 3" or "elements 1, 2 and 5". */
export function describeElements(elements: readonly number[]): string {
  const list = elements.join(', ').replace(/, (\d+)$/, ' and $1');
  return `${elements.length === 1 ? 'element' : 'elements'} ${list}`;
}
