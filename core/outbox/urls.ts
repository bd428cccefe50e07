export const DELIVERIES_PATH = '/admin/deliveries';
