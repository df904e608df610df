import { keepPreviousData, QueryClient, useMutation, useQuery } from '@tanstack/react-query';

export const queryClient = new QueryClient({
  defaultOptions: {
    // The next poll is the retry. A lab's gateway is there even when the browser thinks that it is offline.
    queries: { retry: false, networkMode: 'always', gcTime: 60_000 },
    mutations: { networkMode: 'always' },
  },
});

/** Reads now, and again at intervals while the tab is in view. */
export const useLive = <T>(key: unknown[], read: () => Promise<T>, everyMs = 3000) =>
  useQuery({ queryKey: key, queryFn: read, refetchInterval: everyMs });

/** Like useLive, but the old rows stay in view while another page of them loads. */
export const useLivePage = <T>(key: unknown[], read: () => Promise<T>, everyMs = 5000) =>
  useQuery({ queryKey: key, queryFn: read, refetchInterval: everyMs, placeholderData: keepPreviousData });

/** Reads afresh for an editor, and then leaves it alone. */
export const useOnce = <T>(key: unknown[], read: () => Promise<T>) =>
  useQuery({ queryKey: ['once', ...key], queryFn: read, gcTime: 0, staleTime: 'static' });

export const refresh = () => void queryClient.invalidateQueries();

/** A change, after which everything in view is read again. */
export const useChange = <Args = void>(change: (args: Args) => Promise<unknown>) =>
  useMutation({ mutationFn: change, onSettled: refresh });
