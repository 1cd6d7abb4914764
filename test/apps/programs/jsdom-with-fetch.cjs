// Jest's jsdom has no `fetch`, so an app brings one. This one, like React Native's, has no streams.
const { TestEnvironment } = require("jest-environment-jsdom");

module.exports = class extends TestEnvironment {
  async setup() {
    await super.setup();
    this.global.fetch = async (url, { method, headers, body }) => {
      const response = await fetch(url, { method, headers, body });
      const { ok, status } = response;
      return { ok, status, headers: response.headers, text: () => response.text() };
    };
  }
};
