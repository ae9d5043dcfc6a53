// One instance of QuickJS, held to its limits on work and memory. It is never used twice and nothing in it is freed:
// the garbage collector takes it whole, in whatever state the script has left it.
import variant from '@jitl/quickjs-wasmfile-release-sync'
import {
  newQuickJSWASMModuleFromVariant,
  newVariant,
  type QuickJSContext,
  type QuickJSHandle,
  type VmCallResult,
} from 'quickjs-emscripten-core'
import { MB } from '../../platform/limits'
import { MAX_COMPUTING_SECONDS, MAX_WORK, MEMORY_BYTES, PROMISES_PER_UNIT_OF_WORK, STACK_BYTES } from '../limits'
import { Halt } from './halt'

const WASM_PAGE_BYTES = 65_536
const TOO_MUCH_WORK = 'The script reached the limit on work and was stopped. Look for a loop that never ends.'
const OUT_OF_MEMORY = `The script ran out of memory: a run has ${MEMORY_BYTES / MB} MB. Keep less at a time.`
const TOO_DEEP = 'The script ran out of stack. Look for calls or data that are nested without end.'

export class Guest {
  /** A script can catch what stops it and carry on, so the reason is kept out here. */
  private halt: unknown
  private work = 0
  private computedMs = 0
  private enteredAt = 0

  private constructor(
    readonly context: QuickJSContext,
    memory: WebAssembly.Memory,
  ) {
    // The memory has its full size from the start, so it is asked to grow only when it is used up.
    memory.grow = () => {
      this.halt ??= new Halt(OUT_OF_MEMORY)
      throw new RangeError()
    }
    context.runtime.setMaxStackSize(STACK_BYTES)
    context.runtime.setInterruptHandler(() => this.countWork())
  }

  static async create(): Promise<Guest> {
    const { default: wasmModule } = await import('../../../.cache/console/quickjs.wasm')
    // QuickJS's own setMemoryLimit caps each allocation, but not their sum.
    const pages = MEMORY_BYTES / WASM_PAGE_BYTES
    const wasmMemory = new WebAssembly.Memory({ initial: pages, maximum: pages })
    // Emscripten would print to the server's log.
    const emscriptenModule = { wasmMemory, print: () => {}, printErr: () => {} }
    const quickjs = await newQuickJSWASMModuleFromVariant(newVariant(variant, { wasmModule, emscriptenModule }))
    return new Guest(quickjs.newContext(), wasmMemory)
  }

  /** Everything that runs the script's code goes through this. */
  enter<Result>(work: (context: QuickJSContext) => Result): Result {
    this.enteredAt = Date.now()
    try {
      const result = work(this.context)
      if (!this.halt) return result
    } catch (error) {
      // Some built-ins recurse without minding QuickJS's limit, and reach that of the host.
      const reason = error instanceof RangeError ? TOO_DEEP : 'The script has crashed its engine.'
      this.halt ??= error instanceof Halt ? error : new Halt(reason)
    } finally {
      this.computedMs += Date.now() - this.enteredAt
    }
    throw this.halt
  }

  /** Runs what promises have queued, in portions, since a chain of them can go on for ever. */
  settle(): void {
    this.enter(({ runtime }) => {
      while (runtime.hasPendingJob() && !this.countWork())
        runtime.executePendingJobs(PROMISES_PER_UNIT_OF_WORK).dispose()
    })
  }

  /** A function for the script to call. If it throws, the run ends. */
  expose(run: (argument: QuickJSHandle) => void): QuickJSHandle {
    return this.context.newFunction('', (argument): VmCallResult<QuickJSHandle> | undefined => {
      try {
        if (!this.halt) run(argument)
      } catch (error) {
        this.halt ??= error
      }
      return this.halt ? { error: this.context.undefined } : undefined
    })
  }

  /** Undefined for anything else, and for longer text, which is not even copied out. */
  textOf(handle: QuickJSHandle, maxLength: number): string | undefined {
    const { context } = this
    if (context.typeof(handle) !== 'string') return undefined
    const length = context.getProp(handle, 'length').consume((value) => context.getNumber(value))
    return length > maxLength ? undefined : context.getString(handle)
  }

  /**
   * Says whether to stop. QuickJS asks every 10,000 calls and turns of a loop. Those are counted, because a deployed
   * Worker's clock stands still while it computes. Locally it runs, and then also catches a loop of slow built-ins.
   */
  private countWork(): boolean {
    const isLate = this.computedMs + Date.now() - this.enteredAt > MAX_COMPUTING_SECONDS * 1000
    if (++this.work > MAX_WORK || isLate) this.halt ??= new Halt(TOO_MUCH_WORK)
    return this.halt !== undefined
  }
}
