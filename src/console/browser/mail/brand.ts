// Brings pages/settings/mail-brand.tsx to life.
import type { LogoLimits } from '#types/console/pages/settings/mail-brand'
import { element, find } from '../dom'

/** As a `data:` URL within the limits. Drawing it anew also leaves behind what a camera has noted in the file. */
async function shrunk(file: File, limits: LogoLimits): Promise<string> {
  const picture = await createImageBitmap(file)
  const scale = Math.min(1, limits.width / picture.width, limits.height / picture.height)
  const [width, height] = [Math.ceil(picture.width * scale), Math.ceil(picture.height * scale)]
  const canvas = element('canvas', { width, height })
  const context = canvas.getContext('2d')
  if (!context) throw new Error('The browser cannot draw')
  context.imageSmoothingQuality = 'high'
  context.drawImage(picture, 0, 0, width, height)
  const png = canvas.toDataURL('image/png')
  if (png.length * 0.75 <= limits.bytes) return png
  // JPEG would turn what is transparent black.
  Object.assign(context, { globalCompositeOperation: 'destination-over', fillStyle: '#fff' }).fillRect(
    0,
    0,
    width,
    height,
  )
  return canvas.toDataURL('image/jpeg', 0.9)
}

function setUpLogo(field: HTMLElement): void {
  const [chooser, stored] = [
    find<HTMLInputElement>('[type=file]', field),
    find<HTMLInputElement>('[type=hidden]', field),
  ]
  const problem = find('.error', field)
  const set = (url: string): void => {
    Object.assign(stored, { value: url, disabled: false })
    if (url) find<HTMLImageElement>('img', field).src = url
    find('.row', field).hidden = !url
    problem.textContent = ''
    stored.dispatchEvent(new Event('input', { bubbles: true }))
  }
  const refuse = (): void => {
    chooser.value = ''
    problem.textContent =
      'Choose a PNG, JPEG, GIF or WebP picture. Other files, such as SVG or PDF, do not show in mail.'
  }
  chooser.onchange = () => {
    const [file] = chooser.files ?? []
    if (file?.type === 'image/svg+xml') refuse()
    else if (file) shrunk(file, JSON.parse(field.dataset.limits ?? '')).then(set, refuse)
  }
  find('button', field).onclick = () => {
    set('')
    chooser.value = ''
    chooser.focus()
  }
}

function setUpColour(field: HTMLElement): void {
  const [code, swatch] = [find<HTMLInputElement>('[type=text]', field), find<HTMLInputElement>('[type=color]', field)]
  swatch.oninput = () => Object.assign(code, { value: swatch.value })
  code.oninput = () => {
    if (/^#[0-9a-f]{6}$/i.test(code.value)) swatch.value = code.value
  }
}

class MailBrand extends HTMLElement {
  connectedCallback(): void {
    setUpLogo(find('.logo-field', this))
    setUpColour(find('.colour-field', this))
  }
}

customElements.define('mail-brand', MailBrand)
