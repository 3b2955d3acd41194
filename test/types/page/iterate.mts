import { Bus, iterate } from 'busbar';
import { same } from '../same.mjs';

const bus = new Bus<{ words: () => ReadableStream<string> }>();
bus.handle('words', () => new ReadableStream<string>());
for await (const word of iterate(bus, 'words')) same<string>()(word);
