module.exports = {
  testEnvironment: 'jest-fixed-jsdom',
  transformIgnorePatterns: ['/node_modules/(?!(wirechart|ky|devalue|eventsource-parser)/)'],
};
