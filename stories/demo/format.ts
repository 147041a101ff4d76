const dollars = new Intl.NumberFormat('en-US', { style: 'currency', currency: 'USD' });
const days = new Intl.DateTimeFormat('en-US', { month: 'short', day: 'numeric', timeZone: 'UTC' });
const bytes = new Intl.NumberFormat('en-US', {
  notation: 'compact',
  style: 'unit',
  unit: 'byte',
  unitDisplay: 'narrow',
});

export const formatMoney = (cents: number): string => dollars.format(cents / 100).replace('-', '−');
export const formatDay = (date: string): string => days.format(new Date(date));
export const formatSize = (size: number): string => bytes.format(size);
