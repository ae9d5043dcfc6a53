// The headers of other products, and the common ones in European languages. Case, accents, spaces and
// punctuation do not matter. Of several columns for one field, the one listed earlier comes first.
import { OWN_STAGE } from '../../platform/files/vcard'
import { foldForSearch } from '../../platform/text/fold'
import type { Field } from './targets'

const HEADERS: Partial<Record<Field, string>> = {
  email: `email, email address, e-mail 1 - value, primary email, contact email, email id, work email, mail,
    e-mail-adresse, mailadresse, adresse e-mail, adresse mail, adresse de messagerie, adresse électronique, courriel,
    correo, correo electrónico, dirección de correo electrónico, indirizzo email, posta elettronica,
    indirizzo posta elettronica, endereço de e-mail, correio eletrónico, e-mailadres, adres e-mail, e-post,
    e-postadress, e-postadresse, sähköposti, sähköpostiosoite, e-mailová adresa, e-mail cím, adresa de e-mail, e-posta,
    электронная почта, эл. почта, почта, адрес электронной почты, електронна пошта, ηλεκτρονικό ταχυδρομείο,
    e-mail 2 - value, e-mail 2 address, e-mail 2, secondary email`,
  other_emails: 'other_emails',
  first_name: `first name, given name, forename, first, fname, vorname, prénom, primer nombre, primeiro nome, voornaam,
    imię, förnamn, fornavn, etunimi, křestní jméno, keresztnév, prenume, ім'я`,
  last_name: `last name, family name, surname, last, lname, nachname, familienname, nom de famille, apellido, apellidos,
    cognome, sobrenome, apelido, achternaam, nazwisko, efternamn, efternavn, etternavn, sukunimi, příjmení, vezetéknév,
    soyad, soyadı, фамилия, прізвище, επώνυμο`,
  // Beside a column of first names the plain ones are last names, and the other way round.
  name: `name, full name, contact name, display name, nom, nom complet, nombre, nombre completo, nome, nome completo,
    naam, imię i nazwisko, namn, navn, nimi, jméno, név, nume, ad, adı, ad soyad, имя, фио, όνομα`,
  phone: `phone, phone number, phone 1 - value, telephone, telephone number, tel, primary phone, mobile, mobile phone,
    mobile number, mobile phone number, cell, cell phone, telefon, telefonnummer, mobiltelefon, mobil, handy,
    numéro de téléphone, portable, téléphone mobile, tél. mobile, teléfono, móvil, teléfono móvil, cellulare, telefone,
    telemóvel, celular, telefoon, telefoonnummer, mobiel, numer telefonu, puhelin, puhelinnumero, telefonszám, телефон,
    τηλέφωνο, business phone, work phone, telefon geschäftlich, téléphone (bureau), teléfono del trabajo, home phone,
    telefon (privat), téléphone (domicile), teléfono particular, other phone, default address phone`,
  company: `company, company name, organization, organisation, organization name, organization 1 - name, employer,
    account name, firma, firmenname, unternehmen, société, entreprise, empresa, compañía, organización, azienda,
    società, bedrijf, organisatie, företag, virksomhed, bedrift, yritys, společnost, cég, companie, şirket, компания,
    организация, компанія, εταιρεία, default address company`,
  notes: `notes, note, comments, comment, notizen, notiz, bemerkung, bemerkungen, anmerkungen, remarques, commentaire,
    commentaires, notas, observaciones, observações, notities, opmerkingen, notatki, uwagi, anteckningar, noter, notater,
    muistiinpanot, poznámky, poznámka, megjegyzés, notlar, заметки, примечания, примітки, σημειώσεις`,
  tags: `tags, tag, labels, categories, groups, group membership, kategorien, schlagwörter, gruppen, étiquettes,
    mots-clés, groupes, etiquetas, categorías, grupos, etichette, categorie, categorieën, tagi, etykiety, kategorie,
    taggar, etiketter, kategorier, tunnisteet, štítky, címkék, etiketler, теги, метки, ετικέτες`,
  is_unsubscribed: `is_unsubscribed, unsubscribed, unsubscribe, has opted out of email, unsubscribed from all email, opt out, opted out, email opt out,
    do not email, do not contact, blacklisted, blocklisted, email blacklisted, email blocklisted, abgemeldet, désabonné,
    désinscrit, dado de baja, disiscritto, afgemeld, uitgeschreven`,
  is_subscribed: `subscribed, is_subscribed, subscribed_to_emails, accepts email marketing, accepts marketing,
    email opt in, opt in, abonniert, abonné, suscrito, geabonneerd`,
  unsubscribed_at: 'unsub_time, clean_time, unsubscribed_at, unsubscribe date, date unsubscribed',
  status: 'status, subscription status, email status, email marketing status, statut, estado, stato',
  stage: OWN_STAGE,
  custom_fields: 'custom_fields, attributes, attribs',
}

export type KnownHeader = { field: Field; rank: number }

let known: Map<string, KnownHeader> | undefined

export function plainHeader(header: string): string {
  return foldForSearch(header).replace(/[^\p{L}\p{N}]/gu, '')
}

/** `HasOptedOut`, `has_opted_out` and `Has opted out?` have the same words. */
export function wordsIn(header: string): string[] {
  const folded = foldForSearch(header.replace(/(?<=\p{Ll})(?=\p{Lu})/gu, ' ')).normalize('NFC')
  return folded.match(/[\p{L}\p{M}]+|\p{N}+/gu) ?? []
}

export function knownHeader(header: string): KnownHeader | undefined {
  known ??= new Map(
    Object.entries(HEADERS).flatMap(([field, list]) =>
      // Object.entries forgets the type of the keys.
      list.split(',').map((name, rank) => [plainHeader(name), { field: field as Field, rank }] as const),
    ),
  )
  return known.get(plainHeader(header))
}
