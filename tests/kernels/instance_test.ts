import assert from "node:assert/strict";
import { Kernels } from "../../src/imaging/kernels/kernels.ts";
import { buffers, draw, module, scene, whole } from "./support.ts";

Deno.test("an instance is made on first use, and replaced after a failure, growth or trim", () => {
  const { Instance } = WebAssembly, memories = [];
  WebAssembly.Instance = class extends Instance {
    constructor(module) {
      super(module);
      memories.push(this.exports.memory);
    }
  };
  try {
    const kernels = new Kernels(module), source = scene(20, 20), target = whole(source, 9, 9);
    assert.equal(memories.length, 0);
    const expected = kernels.resample(source, target, buffers);
    const instancesAfterJob = () => {
      assert.deepEqual(kernels.resample(source, target, buffers), expected);
      return memories.length;
    };
    assert.equal(instancesAfterJob(), 1);

    const tooSmall = { take: () => new Uint8Array(1), give() {} };
    assert.throws(() => kernels.resample(source, target, tooSmall));
    assert.equal(instancesAfterJob(), 2);

    const tall = draw(200, 5000, () => [1, 2, 3]);
    kernels.resample(tall, whole(tall, 100, 2500), buffers);
    assert.ok(memories[1].buffer.byteLength < tall.data.length / 4, "the heap holds only rows");
    kernels.resample(source, whole(source, 400_000, 1), buffers);
    assert.equal(instancesAfterJob(), 3);

    kernels.trim();
    assert.equal(instancesAfterJob(), 4);
  } finally {
    WebAssembly.Instance = Instance;
  }
});
