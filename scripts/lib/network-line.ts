import { connect, createServer, type Socket } from 'node:net';
import { listen, type Served } from './servers';

export type Fault = (chunk: Buffer, direction: 'up' | 'down') => 'hang' | 'cut' | 'truncate' | undefined;

/** Stands in for a slow or bad network in front of a real server, and counts what goes over it. */
export class NetworkLine {
  url = '';
  /** Sees each chunk, and may hang the line, or cut it before the chunk or just before the chunk's end. */
  fault?: Fault;
  connections = 0;
  open = 0;
  mostAtOnce = 0;
  private readonly sockets = new Set<Socket>();
  private readonly proxy = createServer((client) => this.accept(client));

  private constructor(
    private readonly port: number,
    private readonly roundTripMs: number,
  ) {}

  static async to({ url, port }: Pick<Served, 'url' | 'port'>, roundTripMs = 0): Promise<NetworkLine> {
    const line = new NetworkLine(port, roundTripMs);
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
    const later = (step: () => unknown): unknown =>
      this.roundTripMs > 0 ? setTimeout(step, this.roundTripMs / 2) : step();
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
      else if (!fault) later(() => to.write(chunk));
    });
  }
}
