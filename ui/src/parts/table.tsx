import type { ReactNode } from 'react';

type Column<T> = readonly [heading: string, cell: (row: T) => ReactNode, className?: string];

interface TableProps<T> {
  label: string;
  rows: readonly T[];
  /** A column of class `act` holds buttons, and its heading is not shown. At a phone's width each row becomes a card. */
  columns: readonly (Column<T> | false)[];
  keyOf?: (row: T) => string;
}

export function Table<T>({ label, rows, columns: offered, keyOf }: TableProps<T>) {
  const columns = offered.filter((column) => column !== false);
  return (
    <div className="card">
      <table aria-label={label}>
        <thead>
          <tr>
            {columns.map(([heading, , className]) => (
              <th key={heading} scope="col">
                <span className={className === 'act' ? 'unseen' : undefined}>{heading}</span>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, position) => (
            <tr key={keyOf?.(row) ?? position}>
              {columns.map(([heading, cell, className]) => (
                <td key={heading} data-heading={heading} className={className}>
                  <div>{cell(row)}</div>
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
