export type LogLevel = 'debug' | 'info' | 'warn' | 'error';

/** Text from routers and users goes into `fields`, which every logger escapes, and never into `message`. */
export type Logger = (level: LogLevel, message: string, fields?: Record<string, string | number | boolean>) => void;
