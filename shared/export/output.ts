/** Large buffers that come and go leave holes which the process keeps, so a room is used again while it is still there. */
const spareRooms: WeakRef<Buffer>[] = [];

function takeRoom(bytes: number): Buffer {
  while (spareRooms.length > 0) {
    const room = spareRooms.pop()?.deref();
    if (room) return room;
  }
  return Buffer.allocUnsafeSlow(bytes);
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
    spareRooms.push(new WeakRef(this.room));
    [this.room, this.size] = [Buffer.alloc(0), 0];
  }
}
