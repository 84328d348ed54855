import { workerData } from 'node:worker_threads';
import { useLanguage } from '../common/language';
import type { WorkerStart } from './worker-messages';

// It is imported before all else, whose constants need it.
useLanguage((workerData as WorkerStart).language);
