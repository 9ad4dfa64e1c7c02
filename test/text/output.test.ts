import { afterEach, describe, expect, it, vi } from 'vitest';
import { csvLine, formatCsv } from '../../src/text/csv-out.js';
import { startProgress } from '../../src/text/progress.js';
import { fixed, formatTable } from '../../src/text/table.js';

describe('a terminal table', () => {
  it('puts text to the left and figures to the right', () => {
    const rows = [
      ['north', '-3.5 dB', 7],
      ['ö', null, 120],
    ];
    expect(formatTable(['sector', 'level', 'n'], rows)).toBe(
      'sector    level    n\nnorth   -3.5 dB    7\nö             -  120\n',
    );
  });

  it('lets no escape sequence or line break through', () => {
    expect(formatTable(['name'], [['a\x1b[2J\nb']])).toBe('name\na\\u001b[2J\\u000ab\n');
  });

  it('rounds without a negative zero', () => {
    expect([fixed(-0.04, 1), fixed(-0.06, 1), fixed(NaN, 1)]).toEqual(['0.0', '-0.1', null]);
  });
});

describe('CSV', () => {
  it('quotes what would split a cell, and leaves missing values empty', () => {
    expect(formatCsv(['a', 'b', 'c'], [['x,"y"\n', NaN, null]])).toBe('a,b,c\n"x,""y""\n",,\n');
  });

  it('keeps a formula as text and a negative number as a number', () => {
    expect(csvLine(['=1+1', ' @A1', '-2+3', '-2.5', -2.5])).toBe("'=1+1,' @A1,'-2+3,-2.5,-2.5\n");
  });
});

describe('progress', () => {
  afterEach(() => vi.useRealTimers());

  function written(isTTY: boolean, stepMs: number): string[] {
    vi.useFakeTimers({ toFake: ['performance'] });
    const texts: string[] = [];
    const progress = startProgress('job', { isTTY, write: (text) => texts.push(text) });
    for (const done of [1, 2]) {
      vi.advanceTimersByTime(stepMs);
      progress.update(done, 4);
    }
    progress.finish();
    return texts;
  }

  it('says nothing of a quick job', () => expect(written(true, 10)).toEqual([]));

  it('writes plain lines to a log, seldom', () => {
    expect(written(false, 3000)).toEqual(['job: 50%, about 6 s left\n']);
  });

  it('leaves a terminal clean', () => expect(written(true, 1000).at(-1)).toBe('\r\x1b[K'));
});
