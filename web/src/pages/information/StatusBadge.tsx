import type { Status } from '../../api/ics';
import { words } from '../../format';
import { Badge } from '../../ui/Badge';

export function StatusBadge({ status }: { status: Status }) {
  return <Badge tone={status === 'ENABLED' ? 'good' : 'warn'}>{words(status)}</Badge>;
}
