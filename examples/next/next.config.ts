import type { NextConfig } from 'next';

const config: NextConfig = {
  cacheComponents: true,
  // The browser reaches the API through this server, so that it sends the user's cookie.
  rewrites: async () => [{ source: '/api/:path*', destination: `${process.env.API_URL}/:path*` }],
};

export default config;
