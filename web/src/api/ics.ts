import type { JsonObject } from '../json';
import { type Params, withQuery } from '../router';
import { api, path } from './http';

export type Status = 'ENABLED' | 'DISABLED';

export interface InfoType {
  job_data_schema: JsonObject;
  type_status: Status;
  no_of_producers: number;
}

export interface Job {
  info_type_id: string;
  job_owner: string;
  job_definition: unknown;
  job_result_uri: string;
  status_notification_uri: string;
}

export interface JobSummary {
  info_job_identity: string;
  info_type_id: string;
  job_owner: string;
  info_job_status: Status;
  last_updated: string;
}

interface Producer {
  supported_info_types: string[];
  info_job_callback_url: string;
}

const consumer = api('/api/ics/data-consumer/v1');
const producer = api('/api/ics/data-producer/v1');

export const ics = {
  typeIds: () => consumer.get<string[]>('/info-types'),
  type: (id: string) => consumer.get<InfoType>(path`/info-types/${id}`),
  page: (params: Params) => consumer.get<{ total: number; jobs: JobSummary[] }>(withQuery('/info-job-page', params)),
  job: (id: string) => consumer.get<Job>(path`/info-jobs/${id}`),
  status: (id: string) => consumer.get<{ info_job_status: Status; producers: string[] }>(path`/info-jobs/${id}/status`),
  put: (id: string, job: Job) => consumer.write('PUT', path`/info-jobs/${id}`, job),
  remove: (id: string) => consumer.write('DELETE', path`/info-jobs/${id}`),
  producerIds: () => producer.get<string[]>('/info-producers'),
  producer: async (id: string) => {
    const [registration, status] = await Promise.all([
      producer.get<Producer>(path`/info-producers/${id}`),
      producer.get<{ operational_state: Status }>(path`/info-producers/${id}/status`),
    ]);
    return { ...registration, ...status };
  },
};
