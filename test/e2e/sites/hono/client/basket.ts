// Both pages import this module. It runs once in a tab, so they see the same basket.
export const basket = new Map<string, number>();

export const countItems = () => [...basket.values()].reduce((sum, count) => sum + count, 0);
