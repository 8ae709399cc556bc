package desk

import (
	"context"

	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/request"
	"github.com/consentdesk/consentdesk/internal/saved"
	"github.com/consentdesk/consentdesk/internal/watch"
)

// Limits on the home page's lists.
const (
	recentOnHome = 8
	urgentOnHome = 5
	MaxAttention = 25
)

// Home is what an operator's first page lists. It makes no lookup.
type Home struct {
	Recent, Saved []saved.Item
	SavedTotal    int
	Changed       []Changed
	Ending        []saved.Item
	Load          watch.Load

	// These are for supervisors.
	Backlog  request.Backlog
	Urgent   []request.Request
	Stuck    []Stuck
	Findings []directory.Entry
}

// Stuck is a withdrawal that needs a person.
type Stuck struct {
	request.Withdrawal
	Entry directory.Entry
}

// Changed is a watched consent with what has changed since the operator looked.
type Changed struct {
	saved.Item
	Changes []consent.Change
}

// Home gathers an operator's first page.
func (d *Desk) Home(ctx context.Context, operatorID int64, supervises bool) (home Home, err error) {
	r := d.with.DB.Read(ctx)
	recent, err := r.RecentConsents(operatorID, recentOnHome)
	if err != nil {
		return home, err
	}
	if home.Recent, err = d.with.Saved.Describe(ctx, operatorID, recent); err != nil {
		return home, err
	}
	if home.Saved, home.SavedTotal, err = d.with.Saved.Page(ctx, operatorID, "", 0, recentOnHome); err != nil {
		return home, err
	}
	if home.Changed, err = d.changed(ctx, operatorID); err != nil {
		return home, err
	}
	if home.Ending, err = d.with.Saved.Ending(ctx, operatorID, MaxAttention); err != nil {
		return home, err
	}
	if home.Load, err = d.with.Watches.Load(ctx); err != nil || !supervises {
		return home, err
	}
	return home, d.addSupervision(ctx, &home)
}

// changed returns the operator's watched consents that they have not seen change.
func (d *Desk) changed(ctx context.Context, operatorID int64) ([]Changed, error) {
	r := d.with.DB.Read(ctx)
	ids, err := r.ChangedConsents(operatorID, MaxAttention)
	if err != nil {
		return nil, err
	}
	items, err := d.with.Saved.Describe(ctx, operatorID, ids)
	if err != nil {
		return nil, err
	}
	all := make([]Changed, len(items))
	for i, item := range items {
		all[i].Item = item
		if item.CheckedAt.IsZero() || item.Damaged {
			continue
		}
		before, err := r.VisitContext(operatorID, item.ID)
		if err != nil {
			return nil, err
		}
		all[i].Changes = d.changesSince(d.openVisit(operatorID, item.ID, before.Last), item.Last)
	}
	return all, nil
}

func (d *Desk) addSupervision(ctx context.Context, home *Home) (err error) {
	r := d.with.DB.Read(ctx)
	if home.Findings, err = d.with.Directory.NewFindings(ctx, MaxAttention); err != nil {
		return err
	}
	if home.Backlog, err = d.with.Requests.Backlog(r); err != nil {
		return err
	}
	if home.Urgent, err = d.with.Requests.MostUrgent(r, urgentOnHome); err != nil {
		return err
	}

	stuck, err := d.with.Requests.StuckWithdrawals(r, MaxAttention)
	if err != nil {
		return err
	}
	for _, w := range stuck {
		entry, err := d.with.Directory.Entry(r, w.ConsentID)
		if err != nil {
			return err
		}
		home.Stuck = append(home.Stuck, Stuck{Withdrawal: w, Entry: entry})
	}
	return nil
}
