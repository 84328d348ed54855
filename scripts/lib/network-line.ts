import { connect, createServer, type Socket } from 'node:net';
import { setTimeout as pause } from 'node:timers/promises';
import { listen, type Served } from './servers';

export type Fault = (chunk: Buffer, direction: 'up' | 'down') => 'hang' | 'cut' | 'truncate' | undefined;

/** A sender waits once the line holds this much, so that connections take turns. */
const BUFFER_MS = 20;

/** Stands in for a slow or bad network in front of a real server, and counts what goes over it. */
export class NetworkLine {
  url = '';
  /** Sees each chunk, and may hang the line, or cut it before the chunk or just before the chunk's end. */
  fault?: Fault;
  connections = 0;
  open = 0;
  mostAtOnce = 0;
  /** When all that has been handed to the line in each direction will have left. Connections share the bandwidth. */
  private readonly busyUntil = { up: 0, down: 0 };
  private readonly sockets = new Set<Socket>();
  private readonly proxy = createServer((client) => this.accept(client));

  private constructor(
    private readonly port: number,
    private readonly roundTripMs: number,
    private readonly megabits: number,
  ) {}

  static async to(
    { url, port }: Pick<Served, 'url' | 'port'>,
    roundTripMs = 0,
    megabits = Infinity,
  ): Promise<NetworkLine> {
    const line = new NetworkLine(port, roundTripMs, megabits);
    line.url = url.replace(`:${port}`, `:${await listen(line.proxy)}`);
    return line;
  }

  close(): void {
    for (const socket of this.sockets) socket.destroy();
    this.proxy.close();
  }

  private accept(client: Socket): void {
    const upstream = connect(this.port, '127.0.0.1');
    this.connections++;
    this.mostAtOnce = Math.max(this.mostAtOnce, ++this.open);
    client.on('close', () => this.open--);
    this.forward(client, upstream, 'up');
    this.forward(upstream, client, 'down');
  }

  private forward(from: Socket, to: Socket, direction: 'up' | 'down'): void {
    let inOrder: Promise<unknown> = Promise.resolve();
    const later = (step: () => unknown, bytes = 0): unknown => {
      if (this.roundTripMs === 0) return step();
      const now = performance.now();
      const sent = (this.busyUntil[direction] =
        Math.max(this.busyUntil[direction], now) + (8 * bytes) / (1000 * this.megabits));
      if (sent - now > BUFFER_MS) {
        from.pause();
        setTimeout(() => from.resume(), sent - now - BUFFER_MS);
      }
      return (inOrder = Promise.all([inOrder, pause(sent - now + this.roundTripMs / 2)]).then(step));
    };
    this.sockets.add(from.setNoDelay());
    from.on('error', () => to.destroy());
    from.on('close', () => {
      this.sockets.delete(from);
      later(() => to.end());
    });
    from.on('data', (chunk) => {
      const fault = this.fault?.(chunk, direction);
      if (fault === 'cut') [from, to].forEach((socket) => socket.destroy());
      else if (fault === 'truncate') to.end(chunk.subarray(0, -20));
      else if (!fault) later(() => to.write(chunk), chunk.length);
    });
  }
}
