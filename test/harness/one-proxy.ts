// The test pool wraps the Workflow's prototype in one more Proxy for each instance that it starts. Every look-up then
// goes through all of them, and after a thousand jobs each took five times as long. One wrapping does the same job.

const wrapped = new WeakSet()

globalThis.Proxy = new Proxy(Proxy, {
  construct(RealProxy, [target, handler]) {
    if (wrapped.has(target)) return target
    const proxy = new RealProxy(target, handler)
    if (String(handler.get).includes('getUnknownPrototypeKey')) wrapped.add(proxy)
    return proxy
  },
})
