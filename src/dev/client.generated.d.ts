/** The code of `client/`, as one classic script. */
export const CLIENT: string;
