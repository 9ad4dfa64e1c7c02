/** A report's script: draws the plot whose data each figure holds. */
import type { Plot } from '../plots.js';
import { mountPlot } from './plot.js';
import './report.css';

for (const figure of document.querySelectorAll('figure')) {
  mountPlot(figure)(JSON.parse(figure.querySelector('script')?.text ?? '') as Plot);
}
