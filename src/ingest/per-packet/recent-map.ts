/** A bounded map that keeps at least the latest `limit / 2` keys. The older of its two generations is dropped whole. */
export class RecentMap<Value> {
  private recent = new Map<string, Value>();
  private older = new Map<string, Value>();

  constructor(private readonly limit: number) {}

  get(key: string): Value | undefined {
    return this.recent.get(key) ?? this.older.get(key);
  }

  set(key: string, value: Value): void {
    if (this.recent.size >= this.limit / 2) [this.older, this.recent] = [this.recent, new Map<string, Value>()];
    this.recent.set(key, value);
  }
}
