const RING = 'M8 1.75a6.25 6.25 0 1 0 0 12.5 6.25 6.25 0 0 0 0-12.5Z';

const PATHS = {
  pulse: 'M1 10.5h3.5l2-7.5 3 10 1.5-4.5h4',
  ok: `${RING}M5.4 8.2l1.8 1.8 3.4-3.8`,
  stop: 'M5.4 1.75h5.2l3.65 3.65v5.2l-3.65 3.65H5.4L1.75 10.6V5.4ZM6 6l4 4M10 6l-4 4',
  warning: 'M8 2l6.5 11.5h-13ZM8 6.5v3M8 11.5v.1',
  info: `${RING}M8 7.5V11M8 5v.1`,
  cut: `${RING}M3.6 12.4l8.8-8.8`,
  question: `${RING}M6.2 6.4a1.85 1.85 0 1 1 2.6 1.7c-.5.25-.8.6-.8 1.1M8 11.3v.1`,
  clock: `${RING}M8 4.5V8l2.3 1.5`,
  wrench:
    'M10.2 1.9a3.6 3.6 0 0 0-3.3 4.9L2.2 11.5a1.6 1.6 0 0 0 2.3 2.3l4.7-4.7a3.6 3.6 0 0 0 4.8-4.3l-2.3 2.1-2.4-.4-.3-2.2Z',
  sunset: 'M1.5 11.5h13M4.5 11.5a3.5 3.5 0 0 1 7 0M8 3v2.2M2.8 5.8l1.4 1.4M13.2 5.8l-1.4 1.4M4.5 14h7',
  again: 'M13.5 8a5.5 5.5 0 1 1-1.7-4M12.3 1.3v3h-3',
  plus: 'M8 3v10M3 8h10',
  close: 'M4 4l8 8M12 4l-8 8',
  moon: 'M13.5 9.7A6 6 0 0 1 6.3 2.5a6 6 0 1 0 7.2 7.2Z',
  sun: 'M8 5.2a2.8 2.8 0 1 0 0 5.6 2.8 2.8 0 0 0 0-5.6ZM8 1v1.4M8 13.6V15M1 8h1.4M13.6 8H15M3 3l1 1M12 12l1 1M3 13l1-1M12 4l1-1',
  exit: 'M6.5 2.5h-4v11h4M6.5 8H14M11.3 5.2 14 8l-2.7 2.8',
  search: 'M7 2.25a4.75 4.75 0 1 0 0 9.5 4.75 4.75 0 0 0 0-9.5ZM10.5 10.5 14 14',
  bell: 'M3 11.5c1-1 1-2.5 1-5a4 4 0 0 1 8 0c0 2.5 0 4 1 5ZM6.7 14h2.6',
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }) {
  return (
    <svg className="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
