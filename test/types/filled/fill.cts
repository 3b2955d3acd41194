// It imports nothing, so the compiler reads it before Busbar's own types.

export {};

declare module 'busbar' {
  interface GlobalEvents {
    'busbar.cts': (count: number) => void;
  }
  interface SocketPeer {
    'busbar.cts': string;
  }
}

declare module 'busbar/core' {
  interface GlobalEvents {
    'core.cts': (count: number) => void;
  }
  interface SocketPeer {
    'core.cts': string;
  }
}

declare module 'busbar/direct' {
  interface GlobalEvents {
    'direct.cts': (count: number) => void;
  }
  interface SocketPeer {
    'direct.cts': string;
  }
}
