package handlers

import (
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"
)

// clientAddress believes X-Forwarded-For from the given networks alone. It reads
// from the nearest hop back, and stops at the first that is not one of them.
func clientAddress(proxies []*net.IPNet) echo.IPExtractor {
	direct := echo.ExtractIPDirect()
	if len(proxies) == 0 {
		return direct
	}
	return func(r *http.Request) string {
		client := direct(r)
		hops := strings.Split(strings.Join(r.Header.Values(echo.HeaderXForwardedFor), ","), ",")
		for _, hop := range slices.Backward(hops) {
			address, ok := readHop(hop)
			if !ok || !isProxy(proxies, client) {
				break
			}
			client = address.Unmap().WithZone("").String()
		}
		return client
	}
}

// readHop takes an address with or without a port, which Azure's gateways add.
func readHop(hop string) (netip.Addr, bool) {
	hop = strings.TrimSpace(hop)
	if withPort, err := netip.ParseAddrPort(hop); err == nil {
		return withPort.Addr(), true
	}
	address, err := netip.ParseAddr(strings.Trim(hop, "[]"))
	return address, err == nil
}

func isProxy(proxies []*net.IPNet, address string) bool {
	ip := net.ParseIP(address)
	return slices.ContainsFunc(proxies, func(network *net.IPNet) bool { return network.Contains(ip) })
}
