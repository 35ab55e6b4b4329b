/** The build turns a `.proto` import into the file's text, so that the executable needs no file beside it. */
declare module '*.proto' {
  const text: string;
  export default text;
}
