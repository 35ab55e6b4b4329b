// Numbers that RFC 7011 (IPFIX) and RFC 3954 (NetFlow v9) fix.

export const IPFIX = 10;
export const NETFLOW_9 = 9;
export type Version = typeof IPFIX | typeof NETFLOW_9;

export const IPFIX_HEADER_LENGTH = 16;
export const NETFLOW_9_HEADER_LENGTH = 20;
export const SET_HEADER_LENGTH = 4;

export const TEMPLATE_SET = 2;
export const OPTIONS_TEMPLATE_SET = 3;
export const NETFLOW_9_TEMPLATE_SET = 0;
export const NETFLOW_9_OPTIONS_TEMPLATE_SET = 1;
export const FIRST_TEMPLATE_ID = 256;

export const SPECIFIER_LENGTH = 4;
export const ENTERPRISE_NUMBER_LENGTH = 4;
export const ENTERPRISE_BIT = 0x8000;

/** As the first octet of a variable-length value, says that the length is in the next two. */
export const LONG_LENGTH_MARK = 255;

/** Microsecond and nanosecond times count from 1900, and wrap in 2036. */
export const NTP_TO_UNIX_SECONDS = 2_208_988_800;
export const NTP_ERA_SECONDS = 2 ** 32;
