package pasted

// ReadValue returns each reading of text as one whole phone, email or customer ID. A
// customer ID is taken exactly as typed. Text that holds several phones or emails is not
// read as any of them.
func ReadValue(text string) []Term {
	terms := append(phoneTerms(text), Term{ByCustomer, text}, Term{ByCustomer, clean(text)})
	if address, ok := ReadEmail(text); ok {
		terms = append(terms, Term{ByEmail, address})
	}
	return Distinct(terms)
}
