package importer

import (
	"fmt"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/problem"
)

// Counts count an import's rows.
type Counts struct {
	db.ImportCounts
	Warnings
}

// Warnings count the rows that were taken, but could lead an agent to the wrong person.
type Warnings struct {
	GuessedCountry int `json:"guessed_country,omitempty"`
	Inherited      int `json:"inherited,omitempty"` // kept a value of the consent's earlier customer
	NoCustomerID   int `json:"no_customer_id,omitempty"`
}

func (c *Counts) add(merge directory.Merge) {
	switch merge.Result {
	case directory.Added:
		c.Added++
	case directory.Restored:
		c.Added++
		c.Restored++
	case directory.Same:
		c.Same++
	case directory.Changed:
		c.Changed++
	case directory.ChangedAgain:
		c.Repeated++
	case directory.Outdated:
		c.Outdated++
	case directory.Erased:
		c.Refused++
	}
	if merge.Inherited {
		c.Inherited++
	}
	if merge.NoCustomerID {
		c.NoCustomerID++
	}
}

// Done is how many rows have been dealt with.
func (c Counts) Done() int { return c.Added + c.Changed + c.Same + c.Repeated + c.Outdated + c.Refused }

// Remarks returns a paragraph for each kind of row that a person should look at.
func (c Counts) Remarks() []string {
	var remarks []string
	for _, kind := range []struct {
		count int
		text  string
	}{
		{c.Partial, "Rows with a value that was not taken: %s. Their other values are kept."},
		{c.GuessedCountry, "Rows with a phone whose country code was guessed: %s. An Indian number with a digit too many " +
			"can pass for a number from abroad. Check those rows, and write each number from abroad with its plus."},
		{c.Inherited, "Consents that changed customer ID and kept the earlier customer's phone, email or reference: %s. " +
			"Those values now find the new customer. Import the new values to replace them, or remove them through the API."},
		{c.Restored, "Erased consents that this import brought back: %s. Remove them from your own files, and erase them again."},
		{c.Outdated, "Rows that were overruled by a change made after the import began: %s. The newer values are kept."},
		{c.Repeated, "Rows that changed what an earlier row gave for the same consent: %s. The later row is kept."},
		{c.NoCustomerID, "Rows without a customer ID: %s. The portal groups such consents only if all their phones and emails " +
			"are the same and include a mobile number or an email. So one person can appear as several customers, and relatives " +
			"who gave the same details can appear as one. Import a column of customer IDs to prevent both."},
	} {
		if kind.count > 0 {
			remarks = append(remarks, fmt.Sprintf(kind.text, problem.Figure(kind.count)))
		}
	}
	return remarks
}
