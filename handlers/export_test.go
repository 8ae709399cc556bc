package handlers

// Routes lists every feature's routes as "METHOD path". The API has its own tests.
func Routes() []string {
	var all []string
	for _, feature := range []Feature{
		Probes(nil, nil), SignIn(nil, nil, nil, nil), Account(nil), Home(nil, nil),
		Search(nil, nil), Consents(nil, nil, nil), Customers(nil, nil, nil, ""), Saved(nil, nil, nil),
		Requests(nil), Queue(nil, nil, nil), Withdrawals(nil), Evidence(nil, nil), Lists(nil, nil, nil, nil),
		Directory(nil, nil, nil), Imports(nil), Audit(AuditSources{}),
		Operators(nil, ""), APIKeys(nil), Deliveries(nil, false), Erase(nil, nil, nil), Status(StatusSources{}),
	} {
		for _, r := range feature.routes {
			all = append(all, r.method+" "+r.path)
		}
	}
	return all
}
