// It imports nothing, so the compiler reads it before Busbar's own types.

export {};

declare module 'busbar' {
  interface GlobalEvents {
    'busbar.mts': (count: number) => void;
  }
  interface SocketPeer {
    'busbar.mts': string;
  }
}

declare module 'busbar/core' {
  interface GlobalEvents {
    'core.mts': (count: number) => void;
  }
  interface SocketPeer {
    'core.mts': string;
  }
}

declare module 'busbar/direct' {
  interface GlobalEvents {
    'direct.mts': (count: number) => void;
  }
  interface SocketPeer {
    'direct.mts': string;
  }
}
