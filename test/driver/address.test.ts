import ipaddr from "ipaddr.js";
import { describe, expect, test } from "vitest";
import { isLoopback, isPublicAddress } from "../../src/driver/files/address.js";
import { checkedAddresses } from "../../src/driver/files/download-guard.js";
import { proxyFor } from "../../src/driver/http/proxy.js";

// These functions are pure: no address in this file is ever connected to.

test.each(
  `0.0.0.0 10.1.2.3 100.64.0.1 127.0.0.1 127.255.0.9 169.254.7.7 172.16.0.1 172.31.255.255 192.0.0.8
  192.168.1.1 198.18.0.1 224.0.0.1 255.255.255.255 :: ::1 ::10.0.0.1 ::ffff:127.0.0.1 ::ffff:a00:1
  64:ff9b::10.0.0.1 64:ff9b::1 64:ff9b:1::1 2002:a00:1:: 2001::1 2001:db8::1 fc00::1 fd12::1 fe80::1
  fe80::1%eth0 fec0::1 ff02::1 example.org 1.2.3`.split(/\s+/),
)("%s is not public", async (address) => {
  expect(await isPublicAddress(address)).toBe(false);
});

// The table is a library's, and a later version of it must not open any of these.
test.each(
  `0.0.0.0/8 10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 169.254.0.0/16 172.16.0.0/12 192.0.0.0/24
  192.0.2.0/24 192.88.99.0/24 192.168.0.0/16 198.18.0.0/15 198.51.100.0/24 203.0.113.0/24
  224.0.0.0/3 ::/3 4000::/2 8000::/1 2001::/23 2001:db8::/32 2002::/16 3fff::/20`.split(/\s+/),
)("neither end of %s is public", async (range) => {
  const kind = range.includes(":") ? ipaddr.IPv6 : ipaddr.IPv4;
  for (const end of [kind.networkAddressFromCIDR(range), kind.broadcastAddressFromCIDR(range)]) {
    expect(await isPublicAddress(end.toString())).toBe(false);
  }
});

test.each(
  "11.0.0.1 100.128.0.1 172.15.255.255 172.32.0.1 223.1.1.1 2a00::1 2001:4000::1 64:ff9b::11.0.0.1".split(
    " ",
  ),
)("%s is public", async (address) => {
  expect(await isPublicAddress(address)).toBe(true);
});

describe("behind a fake-IP proxy", () => {
  const check = (url: string, address: string, allow?: string[]) =>
    checkedAddresses(new URL(url), { trusted: [], allow, lookup: () => [address] }, false);

  test("a name is blocked with the cause and the setting that admits it", async () => {
    await expect(check("https://cdn.test/a.png", "198.19.3.4")).rejects.toMatchObject({
      code: "blocked",
      message: expect.stringMatching(/fake-IP.*allow: \["198\.18\.0\.0\/15"\]/s),
    });
    const allow = ["198.18.0.0/15"];
    expect(await check("https://cdn.test/a.png", "198.19.3.4", allow)).toEqual(["198.19.3.4"]);
  });

  test.each([
    ["http://198.18.0.9/", "198.18.0.9"],
    ["http://nas.test/", "192.168.1.9"],
  ])("%s is blocked without that advice", async (url, address) => {
    await expect(check(url, address)).rejects.toMatchObject({
      code: "blocked",
      message: expect.not.stringContaining("fake-IP"),
    });
  });
});

test.each([
  ["LocalHost", true],
  ["127.9.0.1", true],
  ["[::1]", true],
  ["::ffff:127.0.0.1", true],
  ["0.0.0.0", false],
  ["::", false],
  ["", false],
  ["127.0.0.1.example.org", false],
])("isLoopback(%j) is %s", (host, expected) => {
  expect(isLoopback(host)).toBe(expected);
});

const both = { HTTPS_PROXY: "http://secure:1", HTTP_PROXY: "plain:2" };

test.each([
  ["https://a.test", undefined, both, "secure:1"],
  ["wss://a.test", undefined, both, "secure:1"],
  ["ws://a.test", undefined, both, "plain:2"],
  ["http://a.test", undefined, { HTTPS_PROXY: "secure:1" }, undefined],
  ["https://a.test", undefined, { ...both, https_proxy: "lower:3" }, "lower:3"],
  ["https://a.test", false, both, undefined],
  ["http://localhost:1", undefined, both, undefined],
  ["http://[::1]:1", undefined, both, undefined],
  ["http://localhost:1", "http://given:4", { NO_PROXY: "*" }, "given:4"],
  ["https://a.test", undefined, { ...both, NO_PROXY: "*" }, undefined],
  ["https://x.a.test", undefined, { ...both, NO_PROXY: "b.test, .a.test" }, undefined],
  ["https://xa.test", undefined, { ...both, NO_PROXY: "a.test" }, "secure:1"],
  ["https://a.test", undefined, { ...both, NO_PROXY: "a.test:443" }, undefined],
  ["https://a.test", undefined, { ...both, NO_PROXY: "a.test:80" }, "secure:1"],
  ["http://10.0.0.5", undefined, { ...both, no_proxy: "odd/x,10.0.0.0/8" }, undefined],
] as const)("%s with the option %s and %j goes through %s", (url, option, env, host) => {
  expect(proxyFor(new URL(url), option, env)?.host).toBe(host);
});

test("a proxy of another kind is a config error", () => {
  expect(() => proxyFor(new URL("https://a.test"), "socks5://127.0.0.1:1")).toThrow(
    expect.objectContaining({ code: "config" }),
  );
});
