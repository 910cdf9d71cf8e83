const KEEP_ROOM_MS = 5000;

/**
 * Large buffers that come and go leave holes which the process keeps, so the next step uses the same room. Each has the
 * timer that lets go of it when no step comes.
 */
const spareRooms = new Map<Buffer, NodeJS.Timeout>();

function takeRoom(bytes: number): Buffer {
  const [room = Buffer.allocUnsafeSlow(bytes)] = spareRooms.keys();
  clearTimeout(spareRooms.get(room));
  spareRooms.delete(room);
  return room;
}

/** Gathers text as bytes in one place. A buffer for each piece would be garbage outside the heap, which is collected late. */
export class Output {
  size = 0;
  private room: Buffer;

  constructor(expectedBytes: number) {
    this.room = takeRoom(expectedBytes);
  }

  get bytes(): Buffer {
    return this.room.subarray(0, this.size);
  }

  write(text: string): void {
    // No unit of a string takes more than three bytes.
    const needed = this.size + 3 * text.length;
    if (needed > this.room.length) {
      const { bytes } = this;
      bytes.copy((this.room = Buffer.allocUnsafeSlow(2 * needed)));
    }
    this.size += this.room.write(text, this.size);
  }

  /** Hands the room on. Nothing may read its bytes after this. */
  giveBack(): void {
    const { room } = this;
    spareRooms.set(room, setTimeout(() => spareRooms.delete(room), KEEP_ROOM_MS).unref());
    [this.room, this.size] = [Buffer.alloc(0), 0];
  }
}
