// Messages have places of their own, under the table and over it, so that none moves a row.
import { messageOf } from '../api'
import { find } from '../dom'

export function announce(text: string, undo?: () => void): void {
  Object.assign(find('#done'), { textContent: text, title: text })
  Object.assign(find('#undo'), { hidden: !undo, onclick: undo })
}

export function report(problem: string, ...more: Node[]): void {
  const box = find('#problem')
  find('span', box).replaceChildren(problem, ...more)
  box.hidden = !problem
  find('button', box).onclick = () => report('')
}

export const reportError = (error: unknown): void => report(messageOf(error))
