import { QueryClient, QueryClientProvider } from '@tanstack/react-query';
import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { Overview } from './overview.tsx';
import './style.css';

const container = document.querySelector('#app');
if (container) {
  createRoot(container).render(
    <StrictMode>
      <QueryClientProvider client={new QueryClient()}>
        <main>
          <h1>driftmend</h1>
          <Overview />
        </main>
      </QueryClientProvider>
    </StrictMode>,
  );
}
