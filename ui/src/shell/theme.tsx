import { useState } from 'react';
import { Icon } from '../parts/icon.tsx';

const KEY = 'driftmend-theme';
const systemTheme = () => (matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light');

export function restoreTheme(): void {
  const chosen = localStorage.getItem(KEY);
  if (chosen) document.documentElement.dataset.theme = chosen;
  else delete document.documentElement.dataset.theme;
}

/** Choosing what the system has goes back to following the system. */
export function ThemeSwitch() {
  const [theme, setTheme] = useState(() => localStorage.getItem(KEY) ?? systemTheme());
  const other = theme === 'dark' ? 'light' : 'dark';
  const change = () => {
    if (other === systemTheme()) localStorage.removeItem(KEY);
    else localStorage.setItem(KEY, other);
    restoreTheme();
    setTheme(other);
  };
  const label = `Use the ${other} theme`;
  return (
    <button type="button" className="plain" onClick={change} aria-label={label} title={label}>
      <Icon name={other === 'dark' ? 'moon' : 'sun'} />
    </button>
  );
}
