import ipaddr from "npm:ipaddr.js@2.5.0";

/** Whether an IP address is on the public internet. Anything unparsable is not. */
export function isPublicAddress(text: string): boolean {
  if (!ipaddr.isValid(text)) return false;
  const address = ipaddr.process(text);
  const bytes = address.toByteArray();
  // NAT64 carries an IPv4 address in its last four bytes.
  if (address.range() === "rfc6052" && bytes.slice(4, 12).every((byte) => byte === 0)) {
    return ipaddr.fromByteArray(bytes.slice(12)).range() === "unicast";
  }
  // All of public IPv6 lies in 2000::/3.
  return address.range() === "unicast" && (bytes.length === 4 || bytes[0] >> 5 === 1);
}

/** Whether a URL's host name shows by itself, with no look-up, that it is not public. */
export function isPrivateHost(hostname: string): boolean {
  if (hostname.startsWith("[")) return !isPublicAddress(hostname.slice(1, -1));
  // The URL parser has turned every spelling of an IPv4 address into this one.
  if (/^[\d.]+$/.test(hostname)) return !isPublicAddress(hostname);
  return /(^|\.)localhost\.?$/.test(hostname);
}
