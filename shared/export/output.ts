/** Gathers text as bytes in one place. A buffer for each piece would be garbage outside the heap, which is collected late. */
export class Output {
  size = 0;
  private room: Buffer;

  constructor(expectedBytes: number) {
    this.room = Buffer.allocUnsafeSlow(expectedBytes);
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
}
