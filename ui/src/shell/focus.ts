import { useEffect, useRef } from 'react';

/** As after a page load, a keyboard or a screen reader starts at the top of a new view. A tab of the same view keeps its place. */
export function useFreshStart(path: string): void {
  const last = useRef(path);
  useEffect(() => {
    if (last.current === path) return;
    last.current = path;
    if (document.activeElement?.closest('.tabs')) return;
    scrollTo(0, 0);
    document.querySelector('main')?.focus({ preventScroll: true });
  }, [path]);
}

/** A decision often takes away the button that made it. The keyboard then goes on from the nearest thing that is left. */
export function useKeptFocus(): void {
  useEffect(() => {
    let trail: HTMLElement[] = [];
    const remember = (event: FocusEvent) => {
      const path = event.composedPath().filter((node) => node instanceof HTMLElement);
      if (path.some(({ tagName }) => tagName === 'MAIN')) trail = path;
    };
    const observer = new MutationObserver(() => {
      if (document.activeElement !== document.body || (trail[0]?.isConnected ?? true)) return;
      const nearest = trail.find(({ isConnected }) => isConnected);
      nearest?.setAttribute('tabindex', '-1');
      nearest?.focus({ preventScroll: true });
    });
    document.addEventListener('focusin', remember);
    observer.observe(document.body, { childList: true, subtree: true });
    return () => {
      document.removeEventListener('focusin', remember);
      observer.disconnect();
    };
  }, []);
}
