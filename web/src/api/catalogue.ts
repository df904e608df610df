import { api, path } from './http';

export interface Registration {
  version: string;
  display_name?: string;
  description?: string;
}

export interface RApp extends Registration {
  name: string;
  registrationDate: string;
}

const { get, write } = api('/api/rapp-catalogue');

export const catalogue = {
  all: () => get<RApp[]>('/services'),
  one: (name: string) => get<RApp>(path`/services/${name}`),
  put: (name: string, registration: Registration) => write('PUT', path`/services/${name}`, registration),
  remove: (name: string) => write('DELETE', path`/services/${name}`),
};
