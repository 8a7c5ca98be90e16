/** One alert on its way to one channel. */
export interface DeliveryRecord<Alert = unknown> {
  id: string;
  channel: string;
  state: 'pending' | 'delivered' | 'failed';
  attempts: number;
  alert: Alert;
  /** When it is tried next, or when it was settled. */
  at: string;
  error: string | null;
}
