/** All that a stream gives. `body` runs for each, as a loop's would. */
export async function collect<T>(stream: AsyncIterable<T>, body?: (to: T) => unknown) {
  const all: T[] = [];
  for await (const to of stream) {
    all.push(to);
    await body?.(to);
  }
  return all;
}
