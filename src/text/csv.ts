import { parse } from 'csv-parse/sync';
import { InputError, messageOf } from '../model/errors.ts';
import type { Json } from '../model/json.ts';

const FIRST_ROWS = 20;
const DELIMITERS = [',', ';', '\t', '|'];
/** Excel's way to name the delimiter. */
const DELIMITER_LINE = /^"?sep=(.)"?\r?\n/i;
const NUMBER_OR_ADDRESS = /^[-+]?\d[\d.,:/ TZ+-]*$|^[^\s@]+@[^\s@]+$|^https?:/;

/** The one that divides the first lines most often. Spreadsheets write semicolons where the comma is the decimal mark. */
function delimiterOf(text: string, declared: string): string {
  const lines = text
    .slice(0, 65_536)
    .replace(/"[^"]*"/g, '')
    .split(/[\r\n]+/, FIRST_ROWS);
  const score = (delimiter: string) => {
    const counts = lines.map((line) => line.split(delimiter).length - 1).filter(Boolean);
    return counts.length * Math.min(...counts, text.length);
  };
  return DELIMITERS.reduce((best, each) => (score(each) > score(best) ? each : best), declared);
}

/** Exports often start with a title or a date range, in rows that fill at most half of the columns. */
function withoutTitle(rows: string[][]): string[][] {
  const widths = rows.slice(0, FIRST_ROWS).map((row) => row.filter(Boolean).length);
  return rows.slice(widths.findIndex((width) => width * 2 > Math.max(...widths)));
}

/** A first row is data if it has numbers, dates or addresses in just the columns where the next row has them. */
function isHeader([first = [], second]: readonly string[][]): boolean {
  const kinds = (row: readonly string[]) => row.map((cell) => NUMBER_OR_ADDRESS.test(cell));
  if (!kinds(first).includes(true)) return true;
  const areYears = first.every((cell) => !NUMBER_OR_ADDRESS.test(cell) || /^(?:19|20)\d\d\b/.test(cell));
  return (
    second !== undefined &&
    (kinds(first).join() !== kinds(second).join() || (areYears && first.filter((cell) => /^\d/.test(cell)).length > 2))
  );
}

function columnNames(header: readonly string[]): string[] {
  const taken = new Set<string>();
  return header.map((cell, index) => {
    const name = cell === '' || taken.has(cell) ? `${cell || 'column'}_${index + 1}` : cell;
    taken.add(name);
    return name;
  });
}

/** A table as a list of records, whose values are all text. Columns without a name are `column_1` and so on. */
export function parseTable(written: string, name: string, declared: ',' | '\t'): Json {
  const [line = '', stated] = DELIMITER_LINE.exec(written) ?? [];
  const delimiter = stated ?? delimiterOf(written, declared);
  let rows: string[][];
  try {
    rows = parse(written, {
      delimiter,
      from_line: line ? 2 : 1,
      record_delimiter: ['\r\n', '\n', '\r'],
      ltrim: delimiter !== '\t',
      relax_quotes: true,
      relax_column_count: true,
      skip_empty_lines: true,
      skip_records_with_empty_values: true,
    });
  } catch (error) {
    throw new InputError(`${name} is not a valid table: ${messageOf(error).replace(/, value is .*/s, '')}`);
  }
  rows = withoutTitle(rows);
  const [first = []] = rows;
  const width = rows.reduce((most, row) => Math.max(most, row.findLastIndex(Boolean) + 1), 0);
  const hasHeader = isHeader(rows);
  const names = columnNames(first.slice(0, width).map((cell) => (hasHeader ? cell.trim() : '')));
  return rows.slice(Number(hasHeader)).map((row, index) => {
    if (row.slice(names.length).some((cell) => cell.trim() !== ''))
      throw new InputError(
        `${name} is not a valid table: record ${index + 1} has ${row.length} values for ${names.length} columns`,
      );
    return Object.fromEntries(names.slice(0, row.length).map((column, at) => [column, row[at] ?? '']));
  });
}
