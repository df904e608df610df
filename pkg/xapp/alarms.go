package xapp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/stall"
	"github.com/ricstack/ricstack/pkg/xapp/alarm"
)

// RaiseAlarm logs an alarm and sends it to the alarm manager. Where there is no manager, as in the
// local stack, the log is all. An empty severity is alarm.Default.
func (a *App) RaiseAlarm(ctx context.Context, fault alarm.Alarm) error {
	return a.sendAlarm(ctx, alarm.Raise, fault)
}

// ClearAlarm withdraws the alarm that has this problem and identifying information.
func (a *App) ClearAlarm(ctx context.Context, fault alarm.Alarm) error {
	return a.sendAlarm(ctx, alarm.Clear, fault)
}

// ReraiseAlarm clears an alarm and raises it again, since the manager ignores a second raise.
func (a *App) ReraiseAlarm(ctx context.Context, fault alarm.Alarm) error {
	if err := a.ClearAlarm(ctx, fault); err != nil {
		return err
	}
	return a.RaiseAlarm(ctx, fault)
}

// ClearAlarms withdraws all of the xApp's alarms.
func (a *App) ClearAlarms(ctx context.Context) error {
	return a.sendAlarm(ctx, alarm.ClearAll, alarm.Alarm{})
}

func (a *App) sendAlarm(ctx context.Context, action alarm.Action, fault alarm.Alarm) error {
	fault.Severity = cmp.Or(fault.Severity, alarm.Default)
	m := alarm.Message{
		ManagedObject: cmp.Or(a.Descriptor().ManagedObject, "RIC"), Application: a.Name,
		Alarm: fault, Action: action, Time: time.Now().UnixNano(),
	}
	if err := m.Validate(); err != nil {
		return fmt.Errorf("xapp: bad alarm: %w", err)
	}
	a.Log.WithFields(logrus.Fields{
		"action": action, "problem": fault.Problem, "severity": fault.Severity,
		"identifying_info": fault.IdentifyingInfo, "additional_info": fault.AdditionalInfo,
	}).Warn("alarm")
	if a.deployment.alarmAddr == "" && a.deployment.alarmURL == "" {
		a.dropped(dropNoAlarmManager, 1)
		return nil
	}
	var byRMR, byHTTP error
	if a.deployment.alarmAddr != "" {
		byRMR = a.sendAlarmByRMR(ctx, m)
		if byRMR == nil {
			return nil
		}
	}
	if a.deployment.alarmURL != "" {
		byHTTP = a.exchange(ctx, http.MethodPost, a.deployment.alarmURL+alarm.Path, m, nil)
		if byHTTP == nil {
			return nil
		}
	}
	a.dropped(dropAlarmFailed, 1)
	return fmt.Errorf("send an alarm: %w", errors.Join(byRMR, byHTTP))
}

func (a *App) sendAlarmByRMR(ctx context.Context, m alarm.Message) error {
	ctx, cancel := stall.WithTimeout(ctx, callTimeout)
	defer cancel()
	payload, err := jsondoc.Encode(m)
	if err != nil {
		return err
	}
	manager, err := a.RMR.Wormhole(ctx, a.deployment.alarmAddr)
	if err != nil {
		return err
	}
	return manager.Send(ctx, rmr.NewMessage(alarm.Type, payload))
}
