/** What a provider's page shows in place of a key or an id, such as `[api-key]`. */
const PLACEHOLDER = /[/=]\$?((?:[[{<]|%5B|%7B|%3C)+[a-z_ -]*(?:key|id)(?:[\]}>]|%5D|%7D|%3E)+)/i;

/** Says what went wrong in copying a URL or a key, if anything, and repeats no secret. */
export function pastingMistake(url: string, apiKey = ""): string | undefined {
  const placeholder = PLACEHOLDER.exec(url)?.[1];
  if (placeholder) {
    return `The URL still holds the placeholder ${unescape(placeholder)}. Put the real value in its place.`;
  }
  if (/^\s*Bearer\s/i.test(apiKey)) return 'The API key starts with "Bearer". Give the key alone.';
  return undefined;
}
