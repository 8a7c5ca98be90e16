import { QueryClientProvider } from '@tanstack/react-query';
import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { Router } from 'wouter';
import { BASE } from './api/client.ts';
import { queryClient } from './api/queries.ts';
import { App } from './shell/app.tsx';
import { restoreTheme } from './shell/theme.tsx';
import './styles/base.css';
import './styles/layout.css';
import './styles/controls.css';
import './styles/overview.css';
import './styles/review.css';
import './styles/lists.css';

restoreTheme();
// Opened at the daemon's own port, the address lacks the proxy's path.
if (!`${location.pathname}/`.startsWith(`${BASE}/`))
  history.replaceState(null, '', BASE + location.pathname + location.search);
const container = document.querySelector('#app');
if (container) {
  createRoot(container).render(
    <StrictMode>
      <QueryClientProvider client={queryClient}>
        <Router base={BASE}>
          <App />
        </Router>
      </QueryClientProvider>
    </StrictMode>,
  );
}
