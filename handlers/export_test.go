package handlers

import "net/url"

// Routes lists the route table as "METHOD path".
func Routes() []string {
	var all []string
	for _, r := range routes(Options{BaseURL: &url.URL{}}, cookies{}) {
		all = append(all, r.method+" "+r.path)
	}
	return all
}
