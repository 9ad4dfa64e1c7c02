import { Option } from 'commander';

export const strictOption = (): Option =>
  new Option('--strict', 'exit with status 1 if there is any finding or warning');
