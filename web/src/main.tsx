import '@fontsource-variable/inter/wght.css';
import './styles/theme.css';
import './styles/shell.css';
import './styles/parts.css';
import './styles/forms.css';

import { QueryClientProvider } from '@tanstack/react-query';
import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { queryClient } from './api/queries';
import { startSession } from './auth/session';
import { App } from './shell/App';

void startSession();

const root = document.getElementById('root');
if (root) {
  createRoot(root).render(
    <StrictMode>
      <QueryClientProvider client={queryClient}>
        <App />
      </QueryClientProvider>
    </StrictMode>,
  );
}
