export const EXAMPLE_URL = 'https://collector.example.net:9951';

export function urlProblem(text: string): string | undefined {
  if (!/^https?:\/\//i.test(text) || !URL.canParse(text)) return `Enter a URL like ${EXAMPLE_URL}`;
  const { username, password } = new URL(text);
  // Every viewer can read a data source's URL.
  return username || password ? 'Leave credentials out of the URL, and use the token' : undefined;
}
