package cli

import "context"

// upgrade finishes what SQL migrations cannot do for the data of earlier formats, because
// they cannot open a sealed value. Every step can be cut off and run again. A command runs
// it before it reads or changes a consent or a request.
func (a *app) upgrade(ctx context.Context) error {
	if err := a.directory.Upgrade(ctx); err != nil {
		return err
	}
	return a.requests.Upgrade(ctx)
}
